"""The default partition, which meets the shares with compact zones."""
