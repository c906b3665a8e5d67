dark_matter: majorana
mediators: [{name: Y, field: uR, couplings: {u: y}}]
parameters: {y: 1}
