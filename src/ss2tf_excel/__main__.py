"""`python -m ss2tf_excel` is the `ss2tf` command."""

from ss2tf_excel.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
