"""Reading a vehicle before an upload, to find what would spoil the mission. It changes nothing."""
