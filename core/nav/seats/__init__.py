"""Where people can sit: seats that are given as points or rows, and those that are found in meshes."""
