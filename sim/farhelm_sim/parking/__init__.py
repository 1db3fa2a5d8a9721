"""`farhelm plan`: one parking case, read, solved, judged and drawn."""
