"""What any crowd is told in Blender: its cues on the timeline, and its mix of ages and props."""
