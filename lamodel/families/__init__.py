"""The kinds of structure. Each has its discretisation, certificate, formulations and plots in one package."""
