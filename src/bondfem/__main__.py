from bondfem.cli import main

main()
