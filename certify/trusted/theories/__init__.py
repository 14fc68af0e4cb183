"""Each of these is loaded only by a certificate that needs it."""
