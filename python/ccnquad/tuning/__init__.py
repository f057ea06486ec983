"""The search behind ``ccnquad tune``. The command is public; these modules are not."""
