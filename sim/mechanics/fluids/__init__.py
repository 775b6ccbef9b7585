"""Air and liquids: what a chamber or a supply holds, and how it flows through an orifice."""
