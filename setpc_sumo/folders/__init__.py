"""The one way in which every command writes into a folder: never over another's file, and all or nothing."""
