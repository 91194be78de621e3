"""The model laid on its mesh, as arrays that any method can use. All of it is collective."""
