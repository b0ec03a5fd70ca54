"""One channel to be analysed, behind one interface, whether given by matrices or by rows."""
