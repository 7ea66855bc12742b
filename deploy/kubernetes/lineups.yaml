apiVersion: apps/v1
kind: Deployment
metadata: {name: extraboard-lineups}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: extraboard, app.kubernetes.io/component: lineups}
  template:
    metadata:
      labels: {app.kubernetes.io/name: extraboard, app.kubernetes.io/component: lineups}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # or a Service named extraboard would set EXTRABOARD_PORT
      securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
      volumes: [{name: tmp, emptyDir: {sizeLimit: 256Mi}}]
      containers:
        - name: lineups
          image: extraboard:0.1.0
          args: [run, lineups]
          envFrom:
            - configMapRef: {name: extraboard}
            - secretRef: {name: extraboard}
          ports: [{name: http, containerPort: 8000}]
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 5, failureThreshold: 36}
          livenessProbe: {httpGet: {path: /healthz, port: http}, timeoutSeconds: 5, failureThreshold: 6}
          readinessProbe: {httpGet: {path: /readyz, port: http}, timeoutSeconds: 5}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {cpu: "2", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts: [{name: tmp, mountPath: /tmp}]
