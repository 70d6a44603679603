"""One case in, one result out."""
