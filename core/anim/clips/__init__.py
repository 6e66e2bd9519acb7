"""An artist's animation: which clip is the walk, where its cycle lies, which way and how far it goes."""
