"""What frames every page and the admin site. It stands above the apps, and imports them."""
