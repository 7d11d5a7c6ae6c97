"""The messages of saddle.v1, generated from proto/ by clients/python/generate."""
