"""The suite: standard problems as plain files, with what is known of each."""
