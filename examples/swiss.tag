// Cross-serial dependencies in Swiss German. The objects come in the order of their verbs, and
// each has the case that its verb asks for:
//
//   mer d'chind      em Hans  es huus        lönd hälfe aastriiche
//   we  the children Hans     the house      let  help  paint
//       (accusative) (dative) (accusative)
//
// The last verb has the initial tree. Each earlier one adjoins with its object in front of the
// objects and itself in front of the verbs; the finite verb brings the subject too.

%start C

tree transitive:
  C@NA {
    VP@OA { NP! [case=?c] }
    V+ [case=?c]
  }

tree control:
  VP@NA {
    VP@OA { NP! [case=?c]  VP* }
    V+ [case=?c]
  }

tree finite_control:
  VP@NA { NP! [case=nom]  NP! [case=?c]  VP*  V+ [case=?c] }

tree bare: NP [][case=?c] { N+ [case=?c] }
tree noun: NP [][case=?c] { Det! [case=?c, gender=?g]  N+ [gender=?g] }
tree determiner: Det+

word 'mer': bare [case=nom]
word "d'chind": bare [case=acc]
word 'em': determiner [case=dat]
word 'de': determiner [case=acc, gender=m]
word 'es': determiner [case=acc, gender=n]
word 'Hans': noun [gender=m]
word 'huus': noun [gender=n]

word 'aastriiche': transitive [case=acc]
lemma 'hälfe': control [case=dat] { word 'hälfe' }
lemma 'hälfe': finite_control [case=dat] { word 'hälfed' }
lemma 'laa': control [case=acc] { word 'laa' }
lemma 'laa': finite_control [case=acc] { word 'lönd' }
