"""The subcommands, one a module. Each imports the numerical layers only when it runs."""
