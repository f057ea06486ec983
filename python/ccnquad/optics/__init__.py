"""What the aerosol does to light. As an attribute of ``ccnquad``, this name is the function."""
