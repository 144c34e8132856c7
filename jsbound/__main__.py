"""`python -m jsbound`."""

from jsbound.cli import main

if __name__ == "__main__":
    main()
