"""Tell whether one run is better than another, and check a judge against people's labels."""
