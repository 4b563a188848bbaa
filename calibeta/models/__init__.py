"""The `[model]` tables, a module each. A module lists its tables in TABLES; `any_model` joins them."""
