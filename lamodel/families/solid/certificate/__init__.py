"""The bounds that a solid's fields prove. It knows no formulation, programme or solver."""
