# kubectl create secret generic risgrpc --from-literal=key=...
# kubectl apply -f deploy/kubernetes.yaml
apiVersion: v1
kind: Service
metadata:
  name: risgrpc
spec:
  # Headless: the name risgrpc:50051 resolves to every ready pod, and the clients balance their calls over them.
  clusterIP: None
  selector: {app: risgrpc}
  ports:
    - {name: grpc, port: 50051}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: risgrpc
spec:
  replicas: 2
  strategy:
    # A new pod is ready before an old one goes.
    rollingUpdate: {maxUnavailable: 0}
  selector:
    matchLabels: {app: risgrpc}
  template:
    metadata:
      labels: {app: risgrpc}
    spec:
      # Longer than the server's own grace of 20 s.
      terminationGracePeriodSeconds: 30
      enableServiceLinks: false
      # With the container's own settings, this meets the "restricted" Pod Security Standard.
      securityContext:
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: risgrpc
          image: risgrpc:1.2.0
          # Clients look the name up again when they reconnect, and so find the pods of a scale-up.
          args: ["--max-connection-age-seconds", "30"]
          ports:
            - {name: grpc, containerPort: 50051}
          env:
            - name: RISGRPC_API_KEY
              valueFrom:
                secretKeyRef: {name: risgrpc, key: key}
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          readinessProbe:
            grpc: {port: 50051}
            periodSeconds: 2
          livenessProbe:
            grpc: {port: 50051}
            initialDelaySeconds: 10
            timeoutSeconds: 5
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
