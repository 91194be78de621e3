"""Pictures. Import these modules late: Matplotlib takes half a second to load."""
