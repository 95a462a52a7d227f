"""The 18-node body tree, part names, features per node and score fusion."""
