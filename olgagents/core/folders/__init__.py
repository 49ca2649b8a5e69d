"""Folders of results that no kill, power cut, full disk or second command can damage.

`reserving` gives a folder one writer at a time, `writing` saves into it, and `reading` opens its
last whole save. `layout` has the names that they agree on.
"""
