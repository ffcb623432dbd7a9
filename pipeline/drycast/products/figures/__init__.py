"""Maps and plots of results. Others import a method's whole module from here."""
