"""The routes and their guards, and the shell that runs the core on real sockets."""
