"""Files that say what they hold. Each is read by its writer's rules, before any guessing."""
