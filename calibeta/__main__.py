"""`python -m calibeta`."""

from calibeta.cli import program

if __name__ == "__main__":
    program()
