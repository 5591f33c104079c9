# What a driver needs in its namespace, and what submitting one in cluster mode needs.
#   kubectl apply -n NAMESPACE -f rbac.yaml
apiVersion: v1
kind: ServiceAccount
metadata:
  name: kindling
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: kindling
rules:
  - apiGroups: [""]
    resources: [pods]
    verbs: [create, get, list, watch, delete, deletecollection]
  - apiGroups: [""]
    resources: [secrets]
    verbs: [create, delete]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: kindling
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: kindling
subjects:
  - kind: ServiceAccount
    name: kindling
