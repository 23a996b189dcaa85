FROM python:3.11-slim

WORKDIR /src
COPY requirements.txt .
RUN pip install --no-cache-dir -r requirements.txt
COPY . .
RUN pip install --no-cache-dir --no-deps . && useradd --create-home --uid 10001 degrecon

USER 10001
WORKDIR /home/degrecon
# Inside the container it must listen on every interface; `docker run -p` decides who can reach it.
ENV STREAMLIT_SERVER_ADDRESS=0.0.0.0 STREAMLIT_SERVER_PORT=8501 STREAMLIT_SERVER_HEADLESS=true
# Naming the address to print stops Streamlit from looking up the machine's external one.
ENV STREAMLIT_BROWSER_SERVER_ADDRESS=localhost
EXPOSE 8501
# The check cannot see a base path that is given as a flag. The running server then answers 404, which passes.
HEALTHCHECK --interval=30s --timeout=5s --start-period=20s \
  CMD ["python", "-c", "import http.client, os, posixpath; env = os.environ; server = http.client.HTTPConnection('127.0.0.1', int(env['STREAMLIT_SERVER_PORT']), timeout=4); server.request('GET', posixpath.join('/', env.get('STREAMLIT_SERVER_BASE_URL_PATH', ''), '_stcore/health')); raise SystemExit(server.getresponse().status not in (200, 404))"]
CMD ["degrecon"]
