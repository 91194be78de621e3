"""The base of low-order mixed elements: each lists its fields and states one bilinear form."""
