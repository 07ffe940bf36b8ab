"""Reading a vehicle before an upload, to say what would spoil the mission. It changes nothing."""
