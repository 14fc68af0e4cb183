"""From text to a syntax tree, and from that to a graph."""
