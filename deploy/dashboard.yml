Resources:
  Dashboard:
    Type: AWS::CloudWatch::Dashboard
    Properties:
      # Dashboards belong to the account, and not to a region.
      DashboardName: !Sub "${self:custom.name}-${AWS::Region}"
      DashboardBody: !Sub |
        {"widgets": [
          {"type": "metric", "x": 0, "y": 0, "width": 8, "height": 6, "properties": {
            "title": "Runs", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
            ["seedwise", "RunsRequested", "service", "${self:custom.name}"],
            ["seedwise", "RunsSucceeded", "service", "${self:custom.name}"],
            ["seedwise", "RunsFailed", "service", "${self:custom.name}"],
            ["seedwise", "RunsCancelled", "service", "${self:custom.name}"],
            ["seedwise", "RunsRestarted", "service", "${self:custom.name}"]]}},
          {"type": "metric", "x": 8, "y": 0, "width": 8, "height": 6, "properties": {
            "title": "Seconds waited, by runs and by events", "region": "${AWS::Region}", "stat": "Maximum", "period": 300, "metrics": [
            ["seedwise", "QueueAgeSeconds", "service", "${self:custom.name}"],
            ["AWS/SQS", "ApproximateAgeOfOldestMessage", "QueueName", "${Mailbox.QueueName}"]]}},
          {"type": "metric", "x": 16, "y": 0, "width": 8, "height": 6, "properties": {
            "title": "GB-seconds of runs", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
            ["seedwise", "GbSeconds", "service", "${self:custom.name}"]]}},
          {"type": "metric", "x": 0, "y": 6, "width": 8, "height": 6, "properties": {
            "title": "Executions", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
            ["AWS/States", "ExecutionsStarted", "StateMachineArn", "${Machine}"],
            ["AWS/States", "ExecutionsFailed", "StateMachineArn", "${Machine}"],
            ["AWS/States", "ExecutionsTimedOut", "StateMachineArn", "${Machine}"]]}},
          {"type": "metric", "x": 8, "y": 6, "width": 8, "height": 6, "properties": {
            "title": "Functions at once, in the account", "region": "${AWS::Region}", "stat": "Maximum", "period": 300, "metrics": [
            ["AWS/Lambda", "ConcurrentExecutions"]]}},
          {"type": "metric", "x": 16, "y": 6, "width": 8, "height": 6, "properties": {
            "title": "Throttles", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
            ["AWS/Lambda", "Throttles", "FunctionName", "${CoordinateLambdaFunction}"],
            ["AWS/Lambda", "Throttles", "FunctionName", "${ApiLambdaFunction}"],
            ["AWS/Lambda", "Throttles", "FunctionName", "${ConvertLambdaFunction}"],
            ["AWS/Lambda", "Throttles", "FunctionName", "${RefitLambdaFunction}"],
            ["AWS/Lambda", "Throttles", "FunctionName", "${AllocateLambdaFunction}"],
            ["AWS/Lambda", "Throttles", "FunctionName", "${QuoteLambdaFunction}"],
            ["AWS/Lambda", "Throttles", "FunctionName", "${PlanLambdaFunction}"],
            ["AWS/Lambda", "Throttles", "FunctionName", "${SampleLambdaFunction}"],
            ["AWS/Lambda", "Throttles", "FunctionName", "${SolveLambdaFunction}"],
            ["AWS/Lambda", "Throttles", "FunctionName", "${PublishLambdaFunction}"]]}},
          {"type": "metric", "x": 0, "y": 12, "width": 8, "height": 6, "properties": {
            "title": "API requests", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
            ["AWS/ApiGateway", "Count", "ApiId", "${HttpApi}"],
            ["AWS/ApiGateway", "4xx", "ApiId", "${HttpApi}"],
            ["AWS/ApiGateway", "5xx", "ApiId", "${HttpApi}"]]}},
          {"type": "metric", "x": 8, "y": 12, "width": 8, "height": 6, "properties": {
            "title": "Failures", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
            ["seedwise", "EventFailures", "service", "${self:custom.name}"],
            ["seedwise", "ApiFailures", "service", "${self:custom.name}"],
            ["seedwise", "InvalidTerms", "service", "${self:custom.name}"],
            ["seedwise", "InvalidSharing", "service", "${self:custom.name}"],
            ["seedwise", "InvalidGrants", "service", "${self:custom.name}"]]}},
          {"type": "metric", "x": 16, "y": 12, "width": 8, "height": 6, "properties": {
            "title": "Dead letters", "region": "${AWS::Region}", "stat": "Maximum", "period": 300, "metrics": [
            ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${DeadLetters.QueueName}"]]}},
          {"type": "metric", "x": 0, "y": 18, "width": 8, "height": 6, "properties": {
            "title": "Refits", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
            ["seedwise", "RefitsSucceeded", "service", "${self:custom.name}"],
            ["seedwise", "RefitsRejected", "service", "${self:custom.name}"],
            ["seedwise", "RefitsFailed", "service", "${self:custom.name}"]]}}
        ]}

Outputs:
  Dashboard:
    Description: The name of the dashboard in CloudWatch
    Value: !Ref Dashboard
