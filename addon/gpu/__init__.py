"""Space-time passes on the GPU. The command line loads this package without Blender."""
