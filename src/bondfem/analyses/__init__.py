"""One Problem in, one result out."""
