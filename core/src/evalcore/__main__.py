"""`python -m evalcore`."""

from evalcore import main

if __name__ == "__main__":
    main()
