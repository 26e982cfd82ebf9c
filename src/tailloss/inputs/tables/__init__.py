"""From a sheet of cells, as people save it, to rows with typed fields."""
