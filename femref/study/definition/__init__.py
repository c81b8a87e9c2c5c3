"""What a study is to solve: its file, its grid and its cases."""
