"""Before any work: settings, plugins, and components built from their options."""
