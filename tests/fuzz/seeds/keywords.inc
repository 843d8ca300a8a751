-- rock
SPECGRID
2 2 1 1 F /
PERMX
3*0.25 1 /
PORO 4*0.2 /
COPY
'PERMX' PERMY /
/
@c=permx