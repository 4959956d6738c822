; The ranges that the bounds of rounding errors rest on. The last query shows that the facts prove them:
{{ranges}}
; The conversions that the edges take not to wrap. Each has a location where the fact `false` is proved:
{{wraparounds}}
; The variables that the facts do not depend on, and that the edges leave out:
{{slice}}
