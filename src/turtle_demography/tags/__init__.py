"""Who is who: which columns hold tags, how they are spelt, and which are one animal's."""
