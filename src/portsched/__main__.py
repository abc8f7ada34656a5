"""`python -m portsched` is the same as the `portsched` command."""

from portsched.cli import main

if __name__ == "__main__":
    main()
