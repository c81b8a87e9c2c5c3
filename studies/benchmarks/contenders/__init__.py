"""Other solvers on our meshes. Each is a program that is timed from outside, as `femref` is.

`prepare(mesh, folder)` writes its input and returns its command. `displacements(mesh, folder)`
reads its result. Neither is timed, and nor is the extraction of K.
"""
