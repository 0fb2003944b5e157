"""Stand-ins that speak the devices' own protocols on loopback, and the process and page that run them."""
