"""The arguments of a design: poles, weights, gains and the method of sampling."""
