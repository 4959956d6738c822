
; ####################################################################################
{{title}}
; Its facts are numbered from 0 again.
{{abstraction}}
