"""The physics, in field units (psia, °R, mole fractions), as compiled stages over packs of rows."""
