"""Is a dependence real, and how sure is its size?"""
