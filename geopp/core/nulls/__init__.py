"""Null models. Each holds its parameters, and ``model(data, rng)`` draws data like the observed.

A model may be called from many threads and sent to other processes, so it does its fitting when it
is made, changes nothing afterwards, and can be pickled.
"""
