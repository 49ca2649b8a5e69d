"""What a run keeps: national accounts, the panel and the state to go on from."""
